"""Plants generated from the public components, and the steady questions that users ask of them."""
