port = 8080
tags = {
  team = "product"
}
