import networkx as nx
import pytest
from formats.spelling import content, graph, notes

PATH = "a-b b-c c-d"
NUMBERS = "1-2 2-3 3-4"

AS_PEOPLE_HAVE_THEM = {
    "one edge": ("a b", "a-b"),
    "two numbers": ("0 1\n1 2\n", "0-1 1-2"),
    "ids from 1 with gaps": ("1 5\n5 900\n", "1-5 5-900"),
    "hash inside a name": ("C# F#\nF# a#1\n", "C#-F# F#-a#1"),
    "hash inside a name, with commas": ("Room #1,b\nb,c # d\n", "Room_#1-b b-c_#_d"),
    "hashtags": ("#x #y\n#y #z\n", "#x-#y #y-#z"),
    "hashtags under a header": ("source,target\n#x,ann\n#y,bob\n", "#x-ann #y-bob"),
    "one hashtag first": ("#x ann\nann bob\n", "#x-ann ann-bob"),
    "one hashtag later": ("ann #x\n#x bob\n", "#x-ann #x-bob"),
    "edges commented out": ("1 2\n#2 4\n2 3\n# 1 3\n3 4\n", NUMBERS),
    "comments": ("#my graph\n% more\n1 2 # first\n2 3\n\n#second part\n3 4\n", NUMBERS),
    "NA, null and 007": ("NA,null\nnull,007\n007,7\n", "NA-null null-007 007-7"),
    "007 among numbers": ("007 7\n7 8\n8 1.0\n", "007-7 7-8 8-1.0"),
    "NA under a header": ("from,to\nNA,nan\nnan,None\n", "NA-nan nan-None"),
    "empty last field": ("a,b,\nb,c,2\nc,d,\n", PATH),
    "empty last field, numbers": ("1,2,\n2,3,1\n3,4,\n", NUMBERS),
    "empty last field, tabs": ("source\ttarget\tweight\na\tb\t\nb\tc\t2\nc\td\t\n", PATH),
    "separator after each row": ("source,target\n1,2,\n2,3,\n3,4,\n", NUMBERS),
    "optional weights": ("a b 2\nb c\nc d 0.5\n", PATH),
    "three weighted rows": ("1 2 0.5\n2 3 1.5\n3 4 2\n", NUMBERS),
    "three rows of ones": ("0 1 1\n1 2 1\n0 2 1\n", "0-1 1-2 0-2"),
    "four rows with times": ("1 2 1 10\n2 3 1 20\n3 4 1 30\n1 2 1 40\n", NUMBERS),
    "four weighted rows": ("0 1 2\n1 2 1\n2 3 1\n0 3 1\n", "0-1 1-2 2-3 0-3"),
    "kinds of tie last": ("a,b,kin\nb,c,work\nc,d,kin\n", PATH),
    "a lone name": ("a,b\nb,c\nc,d\ne,\n", PATH + " e"),
    "a lone number": ("1 2\n2 3\n3 4\n9\n", NUMBERS + " 9"),
    "names with spaces": ("Ann Lee\tBob\nBob\tCy Wu\n", "Ann_Lee-Bob Bob-Cy_Wu"),
    "names with commas": ('"Lee, A","Wu, C"\n"Wu, C",Bob\n', "Lee,_A-Wu,_C Wu,_C-Bob"),
    "commas between semicolons": ("Lee, A;Wu, C\nWu, C;Ng, B\n", "Lee,_A-Wu,_C Wu,_C-Ng,_B"),
    "semicolons in the last field": ("a,b,x;y\nb,c,x;z\nc,d,y;z\n", PATH),
    "bars": ("a|b\nb|c\nc|d\n", PATH),
    "bars in names": ("sp|1 sp|2\nsp|2 sp|3\n", "sp|1-sp|2 sp|2-sp|3"),
    "spaces and decimal commas": ("a b 1,5\nb c 0,25\nc d 2,0\na d 0,0\n", PATH),
    "tabs and spaces": ("1 2\t1\n2 3\t1\n3 4\t5\n1 2\t7\n", NUMBERS),
    "a stray quote between tabs": ('a\tb\t"5 inch\nb\tc\tx\nc\td\ty\n', PATH),
    "a line break in quotes": ('from,to,text\na,b,"x\n# y"\nb,c,z\nc,d,z\n', PATH),
    "genes that look like a header": ("BRCA1 BRCA2\nTP53 MDM2\n", "BRCA1-BRCA2 TP53-MDM2"),
    "nodes that look like a header": ("node1 node2\nnode3 node4\n", "node1-node2 node3-node4"),
    "v1 and v2 as nodes": ("v1,v2\nv2,v3\n", "v1-v2 v2-v3"),
    "names over numbers": ("i j\n1 2\n2 3\n3 4\n", NUMBERS),
    "names over a weight": ("who,whom,hours\na,b,1\nb,c,2\nc,d,3\na,d,0\n", PATH),
    "words for nodes": ("Character,Friend\na,b\nb,c\nc,d\n", PATH),
    "weights first": ("weight,u,v\n0.5,a,b\n2,b,c\n1,c,d\n0,a,d\n", PATH),
    "a title between spaces": ("My little network\n1 2\n2 3\n3 4\n", NUMBERS),
    "a header that comes again": ("from,to\na,b\nfrom,to\nb,c\nc,d\n", PATH),
    "totals": ("from,to,weight\na,b,1\nb,c,1\nc,d,1\nTotal,,3\n", PATH),
    "a footnote": ("from,to\na,b\nb,c\nc,d\n\nSource: my survey\n", PATH),
    "a layer first": ("layer,u,v\n1,a,b\n1,b,c\n2,c,d\n", PATH),
    "x is no row number": ("x,y,z\n1,2,1\n2,3,1\n3,4,1\n", NUMBERS),
    "a count of nodes first": ("3\n0 1\n0 2\n", "0-1 0-2"),
    "two kinds of node": ("Actor,Movie\na,x\nb,x\n", "a-x b-x"),
    "a row of units": ("from,to,weight\n-,-,-\n1,2,1\n2,3,1\n3,4,1\n", NUMBERS),
    "a time column": ("from,to,time\na,b,0\nb,c,1\nc,d,2\n", PATH),
    "SNAP": (
        "# Directed graph\n# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t4\n",
        NUMBERS,
    ),
    "SNAP with times": ("# SRC DST UNIXTS\n1 2 0\n2 3 5\n3 4 9\n", NUMBERS),
    "KONECT with weights and times": (
        "% asym positive\n% 4 4 4\n1 2 1 1100\n2 3\t4 1200\n3 4 2 1300\n2 1 1 1400\n",
        NUMBERS,
    ),
    "KONECT with an isolated node": ("% sym unweighted\n% 3 5 5\n1 2\n2 3\n3 4\n", NUMBERS + " 5"),
    "Network Repository": ("% asym unweighted\n1,2\n2,3\n3,4\n", NUMBERS),
    "Matrix Market with no banner": ("% x\n5 5 3\n1 2\n2 3\n3 4\n", NUMBERS + " 5"),
    "Netzschleuder": (
        "# source, target, year, weight\n1,2,0,1\n2,3,0,1\n3,4,0,2\n1,4,9,0\n",
        NUMBERS,
    ),
    "Gephi": (
        "Id,Source,Target,Type,Label,Weight\n0,1,2,Directed,,1.0\n1,2,3,Directed,,1.0\n"
        "2,3,4,Directed,,2.0\n",
        NUMBERS,
    ),
    "Cytoscape": (
        '"SUID","interaction","name"\n"70","pp","a (pp) b"\n"71","pp","b (interacts with) c"\n',
        "a-b b-c",
    ),
    "STRING links": (
        "protein1 protein2 combined_score\n9606.A 9606.B 490\n9606.B 9606.A 490\n",
        "9606.A-9606.B",
    ),
    "BioGRID": (
        "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\t"
        "Official Symbol Interactor A\tOfficial Symbol Interactor B\tScore\n"
        "103\t64\t23\ta\tb\t-\n117\t23\t88\tb\tc\t0.9\n183\t88\t-\tc\td\t-\n",
        PATH,
    ),
    "networkx attributes": (
        "a b {'weight': 2, 'k': 'x, y'}\nb c {}\nc d {'k': 1}\na d {'weight': 0}\n",
        PATH,
    ),
    "networkx attributes, commas": (
        "a,b,{'k': 1, 'weight': 2}\nb,c,{}\nc,d,{}\na,d,{'k': 1, 'weight': 0}\n",
        PATH,
    ),
    "R write.csv": ('"","from","to"\n"1","a","b"\n"2","b","c"\n"3","c","d"\n', PATH),
    "R write.csv, default names": ('"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,4\n', NUMBERS),
    "R write.csv, three default names": (
        '"","V1","V2","V3"\n"1",1,2,5\n"2",2,3,5\n"3",3,4,1\n"4",1,4,0\n',
        NUMBERS,
    ),
    "R write.table": ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "d"\n', PATH),
    "R write.table, numbers": ('"V1" "V2"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n', NUMBERS),
    "R's 1e+05": ("1 1e+05\n100000 2\n", "1-100000 100000-2"),
    "pandas with an index": (",source,target\n0,1,2\n1,2,3\n2,3,4\n", NUMBERS),
    "pandas with default names": (",0,1\n0,1,2\n1,2,3\n2,3,4\n", NUMBERS),
    "pandas with three default names": (",0,1,2\n0,1,2,0.5\n1,2,3,1\n2,3,4,2\n", NUMBERS),
    "pandas with its own names": (",u,v\n0,a,b\n1,b,c\n2,c,d\n", PATH),
    "pandas with no index": ("0,1\na,b\nb,c\nc,d\n", PATH),
    "pandas with no header": ("0,a,b\n1,b,c\n2,c,d\n", PATH),
    "pandas' stack": ("level_0,level_1,0\na,b,1\na,c,0\nb,c,1\nc,d,1\n", PATH),
    "pandas' group sizes": ("p,q,0\n1,2,4\n2,3,1\n3,4,2\n", NUMBERS),
    "pandas' two-level index": (",,0\na,b,1\na,c,0\nb,c,1\nc,d,1\n", PATH),
    "pandas, saved twice": (",Unnamed: 0,p,q\n0,0,1,2\n1,1,2,3\n2,2,3,4\n", NUMBERS),
    "triples": ("subject,predicate,object\na,kin,b\nb,work,c\nc,kin,d\n", PATH),
    "Markdown": ("| from | to |\n|---|:--|\n| a | b |\n| b | c |\n| c | d |\n", PATH),
    "a first edge of weight 0": ("a,d,0\na,b,1\nb,c,1\nc,d,1\n", PATH),
    "pandas float ids": ("source,target\n1,2.0\n2,3.0\n3,4.0\n", NUMBERS),
    "numpy.savetxt": ("1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n3.000e+00 4.000e+00\n", NUMBERS),
}


@pytest.mark.parametrize("case", AS_PEOPLE_HAVE_THEM)
def test_loads_with_no_option(read, case):
    text, expected = AS_PEOPLE_HAVE_THEM[case]
    network = read(text)
    assert content(network) == graph(expected)
    assert network.provenance.format == "edgelist"


NEIGHBOURS = {
    "SIF with a lone name": ("a pp b c\nb pd c\nd\n", "sif", "a-b a-c b-c d"),
    "SIF with a lone name first": ("d\na\tpp\tb\nb\tpp\tc\n", "sif", "a-b b-c d"),
    "SIF with spaces in names": ("a x\tbinds to\tb\nb\tbinds to\tc\n", "sif", "a_x-b b-c"),
    "SIF with numbers": ("1 pp 2\n2 pp 3\n3 pp 4\n", "sif", NUMBERS),
    "arrows": ("a -> b\nb -> c\nc -> d\n", "sif", PATH),
    "networkx": ("#x.py\n# GMT Mon\n# \n1 2 3\n2 3\n3 4\n4\n", "adjlist", NUMBERS + " 1-3"),
    "numbers": ("0 1 2\n1 2\n2\n3\n", "adjlist", "0-1 0-2 1-2 3"),
    "names": ("e\na b c d\nb c\nc\nd\n", "adjlist", "a-b a-c a-d b-c e"),
    "both ways": ("0 1 2 3\n1 0\n2 0\n3 0\n", "adjlist", "0-1 0-2 0-3"),
    "a cycle": ("1 2 4\n2 1 3\n3 2 4\n4 1 3\n", "adjlist", NUMBERS + " 1-4"),
    "padded by a spreadsheet": ("a,b,c\nb,c,\nc,,\n", "adjlist", "a-b a-c b-c"),
    "colons": ("1: 2, 3\n2: 3\n4:\n", "adjlist", "1-2 1-3 2-3 4"),
}


@pytest.mark.parametrize("case", NEIGHBOURS)
def test_lists_of_neighbours_are_known_by_content(read, case):
    text, format, expected = NEIGHBOURS[case]
    network = read(text)
    assert (network.provenance.format, content(network)) == (format, graph(expected))


def test_a_suffix_settles_only_what_content_leaves_open(read, refusal):
    text = "1 2 3\n2 3\n3 4\n"
    assert "--format adjlist or --format edgelist" in refusal(text)
    assert content(read(text, "g.spm")) == graph(NUMBERS + " 1-3")
    assert content(read(text, format="adjlist")) == graph(NUMBERS + " 1-3")
    assert content(read(text, format="edgelist")) == graph(NUMBERS)
    for file in ("g.spm", "g.sif", "g.gml", "g.mtx", "g.xlsx", "g.gz"):
        assert content(read("1 2 0.5\n2 3 1.5\n3 4 1.5\n1 2 1.5\n", file)) == graph(NUMBERS)


def beside(pattern):
    """A network of 2,000 nodes with hubs, in order of its first column, and other columns."""
    edges = enumerate(nx.barabasi_albert_graph(2000, 2, seed=0).edges)
    return "".join(pattern.format(row=row, kind=row % 3, a=a, b=b) + "\n" for row, (a, b) in edges)


CONTACTS = "".join(f"{20 * t} {1000 + t % 13} {1000 + t * 5 % 12}\n" for t in range(40))
REFUSED = {
    "names with spaces, unquoted": ("New York Boston\nBoston Salem\n", "quote the names"),
    "a comma in a name": ("from,to\nLee, A,b\nb,c\n", "line 2"),
    "no first node": ("from,to\na,b\n,c\n", "line 3"),
    "no second node": ("from,to,weight\na,b,1\nb,,2\n", "line 3"),
    "a word for a weight": ("a,b,1\nb,c,2\nc,d,many\n", "--weight none"),
    "an open quote": ('a,b\n"b,c\nc,d\n', "line 2"),
    "one column": ("a:b\nb:c\n", "--delimiter"),
    "a column is missing": ("target,weight\nb,1\nc,2\n", "--source"),
    "fractions for nodes": ("b,1.5\nc,2\n", "--source"),
    "a time first": (CONTACTS, "--source"),
    "row numbers first": (beside("{row},{a},{b}"), "columns 2 and 3 share"),
    "ids first": (beside("e{row},{a},{b}"), "columns 2 and 3 share"),
    "a kind first": (beside("knows,{a},{b}"), "columns 2 and 3 share"),
    "a year first": ("Jahr,a,b\n" + beside("199{kind},{a},{b}"), "columns 2 and 3 share"),
    "a kind between": ("Kind,Klasse,Freund\n" + beside("{a},k{kind},{b}"), "columns 1 and 3 share"),
    "a header over SIF": ("Kind,Klasse,Freund\n" + beside("n{a},k{kind},n{b}"), "--source"),
    "no targets": ("Source,Type,Weight\n" + beside("{a},Undirected,1"), "may be missing"),
    "friends in one cell": ('name,friends\na,"b, c"\nb,a\nc,"a, b"\n', "several nodes"),
    "edges in columns": ("a,a,c,d,e,f,f\nb,c,d,e,f,g,h\n", "two long rows"),
    "a table of nodes": ("Id,Label,Size\n1,a,4\n2,b,7\n", "--nodes"),
    "SIF or not": ("a x b\nc x d\n", "--format sif"),
    "a multi-line adjacency list": ("a 2\nb {}\nc {}\n", "multi-line"),
    "two delimiters": ("a\tb\nb c\nc\td\n", "line 2"),
    "Python tuples": ("(1, 2)\n(2, 3)\n", "brackets"),
    "METIS": ("5 4\n2 3\n1 3 4\n1 2\n2 5\n4\n", "--format adjlist"),
    "LGL": ("# a\nb 1\nc 2\n# b\nc 1\n# c\nd 5\n", "LGL"),
    "only a matrix's header": ("a,b,c,d\n", "no data"),
    "only a header": ("source,target\n", "no nodes"),
    "only comments": ("# nothing\n", "no rows"),
    "empty": ("\n \n", "empty"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusal_names_the_cause(refusal, case):
    text, words = REFUSED[case]
    assert words in refusal(text)


def test_overrides(read, refusal):
    assert read(CONTACTS, source=2, target="3").n_nodes == 13
    assert read(beside("{row},{a},{b}"), source=2, target=3).n_nodes == 2000
    assert content(read("a:b\nb:c\n", delimiter=":")) == graph("a-b b-c")
    assert content(read("x y\na b\n", header=True)) == graph("a-b")
    assert content(read("from to\na b\n", header=False)) == graph("from-to a-b")
    table = "P,Q,R,s,t\na,b,c,0,1\nd,e,f,1,0\n"
    assert content(read(table, source="p", target="R", weight="t")) == graph("a-c d f")
    assert content(read("a b 0\nb c 1\n", weight="none")) == graph("a-b b-c")
    assert "'P', 'Q'" in refusal(table, source="Z", target="R")


def test_a_first_row_that_may_be_a_header_is_pointed_out(read):
    assert "--header" in notes(read("Liker,Liked\na,b\nb,c\n"))
    assert not notes(read("a,b\nb,c\n"))


def test_a_long_list_asks_whether_its_only_stray_pair_is_a_header(read, refusal):
    chain = "".join(f"n{n},n{n + 1}\n" for n in range(30))
    assert "--header if they do, or --no-header" in refusal(f"Wer,Wen\n{chain}")
    assert read(f"Wer,Wen\n{chain}", header=True).n_edges == 30
    assert read(f"Wer,Wen\n{chain}", header=False).n_edges == 31
    assert read(f"Ann,Bob\n{chain}Cy,Di\n").n_edges == 32
    assert read(f"n40,n41\n{chain}").n_edges == 31


def test_whole_weights_and_times_are_not_taken_for_nodes(read):
    for pattern in ("{a},{b},1{row}", "{b},{a},1{kind}", "u{a},v{b},1{row}"):
        assert read(beside(pattern)).n_edges == 3996
    two_sets = "".join(f"{n % 20} {20 + n % 21} {1 + n * n % 29}\n" for n in range(100))
    assert read(two_sets).n_edges == 100
    assert read("".join(f"{n} {n + 1} {20 + n % 5}\n" for n in range(12))).n_nodes == 13


def test_slips_in_names_are_pointed_out(read):
    assert "differ in case" in notes(read("Ann Bob\nbob Ann\n"))
    assert "'NA'" in notes(read("a b\nb NA\n"))
    assert "'2O'" in notes(read("".join(f"{n} {n + 1}\n" for n in range(19)) + "19 2O\n"))


def test_a_line_of_counts_is_not_an_edge(read):
    edges = "".join(f"{i} {j}\n" for i in range(1, 9) for j in range(1, i))
    network = read(f"9 28\n{edges}")
    assert (network.n_nodes, network.n_edges) == (9, 28)
    assert read(f"9 28\n{edges}", header=False).n_edges == 29


def test_two_id_ranges_are_never_merged(read):
    expected = graph("left:1-right:1 left:1-right:2 left:2-right:1")
    for text, options in [
        ("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n", {}),
        ("%bip unweighted\n1,1\n1,2\n2,1\n", {}),
        ("userId,movieId,rating\n1,1,4\n1,2,3.5\n2,1,1\n", {}),
        ("1 1\n1 2\n2 1\n", {"format": "bipartite"}),
    ]:
        network = read(text, **options)
        assert content(network) == expected
        assert network.provenance.detected["node_sets"] == [2, 2]
        assert "two-mode" in notes(network)


def test_a_short_konect_file_is_pointed_out(read):
    network = read("% sym unweighted\n% 30 9 9\n1 2\n2 3\n")
    assert network.n_nodes == 3
    assert "cut short" in notes(network)


def test_node_order_ignores_the_order_of_rows_and_columns(read):
    assert read("b 10\n9 a\n007 9\n").node_names == ("9", "10", "007", "a", "b")
    assert read("9 007\na 9\n10 b\n").node_names == ("9", "10", "007", "a", "b")
