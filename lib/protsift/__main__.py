from protsift.cli.main import main

raise SystemExit(main())
