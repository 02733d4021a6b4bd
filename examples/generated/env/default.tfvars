# Every module's source and version, pinned once. Terraform itself takes no variable there.
modules = {
  queue = { source = "../modules/queue", version = "v1" }
}
owner = "platform"
