format: jb-book
root: book/index
parts:
  - caption: Before you start
    chapters:
      - file: book/basics/swarm
  - caption: The five papers
    chapters:
      - file: book/gradient/index
        sections:
          - file: book/gradient/theory
          - file: book/gradient/randomness
          - file: book/gradient/method
      - file: book/uniform/index
        sections:
          - file: book/uniform/method
      - file: book/mine_clearing/index
        sections:
          - file: book/mine_clearing/mechanisms
      - file: book/quadratic/index
        sections:
          - file: book/quadratic/frame
          - file: book/quadratic/method
      - file: book/fuzzy/index
        sections:
          - file: book/fuzzy/problem
          - file: book/fuzzy/method
  - caption: The contest
    chapters:
      - file: book/contest/index
        sections:
          - file: book/contest/race
          - file: book/contest/centre
          - file: book/contest/auto
  - caption: Guide
    chapters:
      - file: book/guide/install
      - file: book/guide/start
      - file: book/guide/tutorial
      - file: book/guide/compare
      - file: book/guide/from_scipy
      - file: book/guide/batch
      - file: book/guide/results
      - file: book/quadratic/your_frame
        sections:
          - file: book/guide/frame_files
          - file: book/quadratic/determined
      - file: book/fuzzy/your_girder
      - file: book/uniform/designs
      - file: book/guide/api
      - file: book/guide/speed
      - file: book/guide/add_a_paper
        sections:
          - file: book/guide/judge_a_paper
      - file: book/guide/upgrading
      - file: book/guide/contributing
  - caption: The evidence
    chapters:
      - file: book/judging
      - file: book/gradient/verdicts
        sections:
          - file: book/gradient/experiment
          - file: book/gradient/ablation
      - file: book/uniform/verdicts
        sections:
          - file: book/uniform/small_swarms
          - file: book/uniform/large_swarms
      - file: book/mine_clearing/verdicts
        sections:
          - file: book/mine_clearing/calibration
          - file: book/mine_clearing/long_runs
          - file: book/mine_clearing/short_runs
          - file: book/mine_clearing/ablation
      - file: book/quadratic/verdicts
        sections:
          - file: book/quadratic/swarm
      - file: book/fuzzy/verdicts
        sections:
          - file: book/fuzzy/girder
  - caption: Look it up
    chapters:
      - file: book/glossary
      - file: book/references
