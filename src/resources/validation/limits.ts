/** Findings reported for one document. */
export const MAX_FINDINGS = 50;

// Kubernetes' own limits, so that a manifest that passes here is not too large there.
export const MAX_ANNOTATION_BYTES = 256 * 1024;
export const MAX_SECRET_BYTES = 1024 * 1024;
export const MAX_SPEC_BYTES = 1024 * 1024;
