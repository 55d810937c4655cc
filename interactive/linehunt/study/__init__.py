"""On top of the core: tuning, injections, the paper's models, comparing and tracing."""
