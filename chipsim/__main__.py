from chipsim.cli.main import main

main()
