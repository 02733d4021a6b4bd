resource "terraform_data" "server" {
  count = var.servers
  input = { name = "${var.name}-${count.index}", tags = var.tags }
}
