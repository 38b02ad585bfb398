"""What a person runs: commands, studies, replays and reports."""
