name = "${var.tmpl_name}-${var.environment}-${var.size}"
