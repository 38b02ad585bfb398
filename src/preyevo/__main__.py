from preyevo.experiments.cli import main

main()
