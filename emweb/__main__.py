from emweb.cli import main

raise SystemExit(main())
