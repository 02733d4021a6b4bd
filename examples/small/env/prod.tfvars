cidr = "10.2.0.0/16"
size = "large"
tags = {
  pager = "on"
}
