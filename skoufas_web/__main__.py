from skoufas_web.cli import main

main()
