# Writes the C table that own_study.h declares, from a file in the format of `terrace analyze --format tsv`.
BEGIN {
    FS = "\t"
    print "#include \"analysis/own_study.h\"\n\nconst struct own_result OWN_STUDY[] = {"
}

NR == 1 {
    for (i = 1; i <= NF; i++) column[$i] = i
    count = split("eps1 tau n n_err n_conj verdict", needed, " ")
    for (i = 1; i <= count; i++)
        if (!(needed[i] in column)) {
            print FILENAME ": the column " needed[i] " is missing" | "cat >&2"
            exit 1
        }
    next
}

# Only the paper's model has a conjecture.
$column["n_conj"] != "nan" && $column["n_err"] != "nan" && $column["verdict"] == "ok" {
    printf "    {2.0 * %s / %s, {%s, %s}},\n", $column["eps1"] == "inf" ? "INFINITY" : $column["eps1"], $column["tau"],
        $column["n"], $column["n_err"]
}

END { print "    {NAN, {NAN, NAN}}};" }
