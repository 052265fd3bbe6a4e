uint64 timestamp
uint16 mac_dest
uint16 status
float32 distance
