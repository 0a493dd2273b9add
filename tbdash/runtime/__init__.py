"""Settings, errors, the cache and jobs. Knows nothing of tuberculosis."""
