"""`python -m condbuild_plugin` is the `condbuild` command."""

from .cli.main import main

raise SystemExit(main())
