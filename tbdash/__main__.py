from tbdash.cli import main

main()
