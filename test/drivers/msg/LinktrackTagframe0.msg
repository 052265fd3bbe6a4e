uint8 id
uint32 local_time
float32[8] dis_arr
