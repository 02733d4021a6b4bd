# Every module's source and version, pinned once. Terraform itself takes no variable there.
# A registry module would be { source = "example/queue/aws", version = "2.1.0" }.
modules = {
  queue = { source = "../modules/queue" }
}
owner = "platform"
