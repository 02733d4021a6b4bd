variable "name" {
  type = string
}

variable "settings" {
  type = object({ retention = number })
}

resource "terraform_data" "queue" {
  input = merge(var.settings, { name = var.name })
}

output "summary" {
  value = "${var.name} keeps ${var.settings.retention} days"
}
