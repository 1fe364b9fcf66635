"""The code blocks of Markdown pages, and a way to run them."""

import ast
import contextlib
import io
import re
import tokenize
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def blocks(page, language):
    """Each block, after as many blank lines as put it on its own lines of the page, for tracebacks."""
    text = page.read_text(encoding="utf-8")
    found = re.finditer(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return ["\n" * text.count("\n", 0, block.start(1)) + block[1] for block in found]


def run_examples(page):
    """Run the Python blocks in one namespace. For each comment that follows code, give its line, its text, and what
    the statement that ends there printed.
    """
    namespace, shown = {"__name__": "__main__"}, []
    for code in blocks(page, "python"):
        printed = {}
        for statement in ast.parse(code).body:
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(compile(ast.Module([statement], []), str(page), "exec"), namespace)
            printed[statement.end_lineno] = output.getvalue().strip()
        for token in tokenize.generate_tokens(io.StringIO(code).readline):
            line, column = token.start
            if token.type == tokenize.COMMENT and token.line[:column].strip():
                shown.append((line, token.string.removeprefix("# "), printed.get(line)))
    return shown
