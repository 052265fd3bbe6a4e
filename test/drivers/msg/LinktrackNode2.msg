uint8 role
uint8 id
float32 dis
