"""The heuristic-mixed genetic algorithm of Qian (2022), doi:10.1155/2022/9954518, section 3."""
