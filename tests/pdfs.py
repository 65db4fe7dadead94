"""What a PDF shows, as pypdf reads it."""

import pypdf


def texts_on(sheet):
    """Each text on a page of a PDF, with the share of the page's width and height at which it begins."""
    found = []

    def note(text, transform, text_transform, *_):
        x, y = pypdf.Transformation(transform).apply_on(text_transform[4:])
        found.append((text, x / float(sheet.mediabox.width), y / float(sheet.mediabox.height)))

    sheet.extract_text(visitor_text=note)
    return found
