"""Every sentence and every JSON key about a search or an audit, worded from figures.

- `making.py` turns an outcome into a `Result` and a judgement into an `Audit`. It alone decides a status.
- `results.py` and `scan.py` are the classes that users get, and `plot.py` draws a scan.
- `notes.py` has a sentence for each remark, and `reasons.py` one for each demand of an explanation.
- `result_text.py`, `advice.py` and `audit_text.py` are the full text, and `brief.py` the short one for the terminal.
  `text.py` has what they share, and `aims_text.py` their lines on the mean error and on changed integers.
- `objects.py` is the JSON, and `progress.py` words a run's news for the user's callback.

A rule words its own failures and demands, so that all of a new rule is in one module.
"""
