import { quote } from '../../hcl/print.js';

/**
 * Terraform that makes a plan fail in any other workspace: by itself, `init` falls back to `default` when the selected
 * one does not exist. A local adds nothing to a plan or a state. The name is a variable because `validate`, which
 * needs no workspace, leaves variables unknown.
 */
export function workspaceGuard(workspace: string): string {
  const advice = `Wrong workspace. Run: terraform workspace select -or-create ${workspace}`;
  return `variable "colonize_workspace" {
  type    = string
  default = ${quote(workspace)}
}

locals {
  colonize_workspace = terraform.workspace == var.colonize_workspace ? true : tobool(${quote(advice)})
}
`;
}
