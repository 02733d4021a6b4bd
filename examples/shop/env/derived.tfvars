name = "${var.environment}-${var.leaf_path_dashed}"
tags = {
  environment = "${var.environment}"
}
