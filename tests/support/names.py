"""Random names, made of what means something to one of the writers' formats."""

PIECES = [
    *"aXx1_.,:;()[]{}`'\"\\%#@~$&|<>=/*-+^!? \t\n\r\0\x1bλé\u2028\xa0",
    *["---", "***", "***(", "---(", "//", "/*", "*/", "%%", "%41", "\\u0041", "\\N", "cru_", "->"],
    *["eq", "op", "var", "endfm", "end", "fmod", "is", "in", "true", "Msg", "nonexec", "eof"],
    *[" . eq a = b . ", " : Msg . eq a = b . var Z", "\nequations: a = b\n", "\n#include x\n"],
    *["<script>", "</pre>", "&amp;", '"] evil [label="', "]]>", "STRANDS-PROTOCOL", "::"],
]


def random_name(random):
    return "".join(random.choices(PIECES, k=random.choice([1, 1, 2, 2, 3, 5])))
