host = "${var.tmpl_name}.${var.domain}"
