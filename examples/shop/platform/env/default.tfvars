tags = {
  team = "platform"
}
