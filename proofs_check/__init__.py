"""Claims, hunts, campaigns and the certificate checker."""
