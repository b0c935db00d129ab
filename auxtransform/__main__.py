from auxtransform.cli.main import main

main()
