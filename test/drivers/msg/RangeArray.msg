float32[] ranges
bool[] valid
