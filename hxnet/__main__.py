from hxnet.cli import main

raise SystemExit(main())
