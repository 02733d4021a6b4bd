name = "example-${var.environment}-${var.leaf_path_dashed}"
tags = {
  Environment = "${var.environment}"
  Leaf        = "${var.leaf_path}"
}
