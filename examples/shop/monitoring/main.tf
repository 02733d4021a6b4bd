resource "terraform_data" "probe" {
  input = { name = var.name, url = "https://web.${var.domain}", tags = var.tags }
}
