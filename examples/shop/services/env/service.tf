# Every service is this one module call; a leaf only gives its values.
variable "database_host" {
  type    = string
  default = "localhost"
}

module "service" {
  source   = "../../modules/service"
  name     = var.name
  replicas = var.replicas
  settings = { host = var.host, port = var.port, database = var.database_host, tags = var.tags }
}

output "url" {
  value = "https://${var.host}:${var.port}"
}

output "replicas" {
  value = module.service.replicas
}
