uint16 anchor_id
uint16 tag_id
int32 range
