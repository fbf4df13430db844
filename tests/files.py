import warnings

from pricing import InputError, InputWarning


def written(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def assert_read_or_refused(read, kind):
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            outcome = read()
    except InputError as error:
        outcome = error
    assert isinstance(outcome, kind) or (outcome.file and "\n" not in str(outcome))
