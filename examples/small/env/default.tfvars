size = "small"
tags = {
  team = "platform"
}
