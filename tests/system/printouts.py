"""Reading printouts with independent tools."""

import subprocess


def pdf_pages(path):
    """The text of each page, once qpdf has found the file sound."""
    subprocess.run(["qpdf", "--check", path], check=True, capture_output=True)
    text = subprocess.run(["pdftotext", "-layout", path, "-"], check=True, capture_output=True).stdout
    return text.decode().split("\f")[:-1]


def pages_of(path):
    return pdf_pages(path) if str(path).endswith(".pdf") else open(path, newline="").read().split("\f")


def printed(request):
    """All the text of a finished print request."""
    return "\f".join(page for path in request["output"] for page in pages_of(path))


def numbered_pages(count):
    return "".join(f"this is page {number}.\n\f" for number in range(1, count + 1))
