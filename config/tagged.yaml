# Read ranges that name their tag, as `lfr-localizer play --tags` sends them.
# Give this file to the localizer after your own, which lists the tags.
/**:
  ros__parameters:
    input:
      type: lfr_localizer_msgs/msg/TaggedRange
      anchor: anchor
      tag: tag
      range: range
