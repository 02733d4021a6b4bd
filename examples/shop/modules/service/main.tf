variable "name" {
  type = string
}

variable "replicas" {
  type = number
}

variable "settings" {
  type = any
}

resource "terraform_data" "replica" {
  count = var.replicas
  input = merge(var.settings, { name = "${var.name}-${count.index}" })
}

output "replicas" {
  value = terraform_data.replica[*].input.name
}
