"""Sets of terms that answer questions without a scan."""
