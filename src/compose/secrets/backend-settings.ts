/** The settings that a backend's schema marks sensitive, in Terraform or in OpenTofu. The other backends mark none. */
const SENSITIVE_SETTINGS = {
  azurerm: ['customer_provided_key'],
  cos: ['secret_key', 'security_token'],
  oci: ['private_key', 'private_key_password', 'sse_customer_key'],
  s3: ['sse_customer_key', 'web_identity_token'],
};

const NAMES = Object.values(SENSITIVE_SETTINGS).flat();

/** Also true of the variable that stands in for such a setting, such as ARM_CUSTOMER_PROVIDED_KEY. */
export function isSensitiveSetting(name: string): boolean {
  const lower = name.toLowerCase();
  return NAMES.some((setting) => lower.endsWith(setting));
}
