#!/bin/sh
# Print each .rht as an entry of BUILTINS in extension.c. A string compiles far faster than a list of numbers.
set -eu
for file; do
    echo "{\"$(basename "$file" .rht)\", {(const uint8_t *)"
    od -An -v -to1 "$file" | tr -s ' ' | sed 's/ *$//; s/ /\\/g; s/.*/"&"/'
    echo ", $(wc -c < "$file")}},"
done
