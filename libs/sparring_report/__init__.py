"""What users see of a run. Import the module you need: only those for the terminal load Rich.

result_file   ResultFile, run_object
junit         JUnitFile
csv_file      CsvFile
html          HtmlFile, write_comparison_html
pdf           PdfFile,  write_comparison_pdf
summary       Summary
causes        the words and JSON of causes; causes_terminal prints them
conversation  print_conversation
tables        print_runs, print_rows
progress      ProgressDisplay
exit_code     exit_code
estimate      estimate_lines
agreement     agreement_object, agreement_in_words
review        review_object, summary_object, print_review_summary

comparison_json      comparison_object, comparison_exit_code
comparison_terminal  print_comparison
comparison_markdown  comparison_markdown
comparison_view      ComparisonView, Compared, Examples, side_by_side
comparison_figures   the words that the views share
"""
