from valvetwin.cli import main

main()
