import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chipsim.errors import ChipsimError, ChipsimWarning
from chipsim.formats.corpus import folder as corpus_files
from chipsim.formats.corpus.corpus import read_corpus
from chipsim.formats.corpus.folder import list_audio

pytestmark = pytest.mark.filterwarnings("error")


def make(root, *names, data=b"fLaC"):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)


def found(root, source="", role="test"):
    entries = read_corpus(root / source, role).entries
    return [(entry.path.relative_to(root).as_posix(), entry.word, entry.speaker) for entry in entries]


def listed(root, text, encoding="utf-8"):
    (root / "list.csv").write_bytes(text.encode(encoding))
    return found(root, "list.csv")


def test_folders_pass_over_junk_but_keep_odd_audio(tmp_path):
    make(tmp_path, "yes/ann_lee_1.WAV", "yes/deep/yes_2.flac", "yes/take.txt", "cafe\u0301/b0_nohash_0.wav")
    make(tmp_path, "yes/empty.wav", "yes/unnamed", data=b"")
    make(tmp_path, "yes/._a.wav", "__MACOSX/yes/a.wav", ".git/a.wav", "_background_noise_/a.wav")
    make(tmp_path, "README", "yes/README.md", "yes/Thumbs.db", "yes/.DS_Store", "LICENSE", data=b"text")
    (tmp_path / "yes/gone.wav").symlink_to("nowhere")
    (tmp_path / "yes/loop").symlink_to(tmp_path)
    assert found(tmp_path) == [
        ("cafe\u0301/b0_nohash_0.wav", "café", "b0"),
        ("yes/ann_lee_1.WAV", "yes", "ann_lee"),
        *[(f"yes/{name}", "yes", None) for name in ("deep/yes_2.flac", "empty.wav", "gone.wav", "take.txt", "unnamed")],
    ]
    assert list_audio(tmp_path) == [entry.path for entry in read_corpus(tmp_path, "train").entries]


def test_paths_are_absolute_and_words_sorted(tmp_path, monkeypatch):
    make(tmp_path, "train/a.wav", "test/a.wav", "go/a.wav")
    monkeypatch.chdir(tmp_path)
    corpus = read_corpus(".", "train")
    assert corpus.words == ("go", "test", "train")
    assert corpus.entries[0].path == tmp_path / "go/a.wav"


@pytest.mark.parametrize(
    ("extra", "message"),
    [("b.wav", "no word's folder"), ("no/.keep", "no audio"), ("Yes /b.wav", "different words")],
)
def test_doubtful_folders_warn(tmp_path, extra, message):
    make(tmp_path, "yes/a.wav", extra)
    with pytest.warns(ChipsimWarning, match=message):
        read_corpus(tmp_path, "train")


def test_speech_commands_lists(tmp_path):
    make(tmp_path, "yes/a_0.flac", "yes/b_0.flac", "yes/c_0.flac")
    (tmp_path / "validation_list.txt").write_text("yes/b_0.wav\r\n")
    (tmp_path / "testing_list.txt").write_text("yes/c_0.wav\nyes/lost_0.wav\ndropped/c_0.wav\n")
    with pytest.warns(ChipsimWarning, match="leaving out the 2 files"):
        assert found(tmp_path, role="train") == [("yes/a_0.flac", "yes", "a")]
    with pytest.warns(ChipsimWarning, match="2 files of testing_list"):
        assert found(tmp_path) == [("yes/c_0.flac", "yes", "c"), ("yes/lost_0.wav", "yes", "lost")]


def test_what_is_no_corpus(tmp_path, monkeypatch):
    make(tmp_path, "train/yes/a.wav", "test/yes/a.wav", "other-words/a.wav", "empty/.keep")
    causes = {
        "": "point at one",
        "other-words": "no word folders",
        "empty": "no audio files",
        "missing": "does not exist",
        "train/yes/a.wav": "single audio file",
    }
    for source, cause in causes.items():
        with pytest.raises(ChipsimError, match=cause):
            found(tmp_path, source)
    monkeypatch.setattr(corpus_files, "MAX_FILES", 2)
    with pytest.raises(ChipsimError, match="limit"):
        list_audio(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "d/ann_1.wav,صفر\nd/bo b_1.wav,0\n",
        "d\\ann_1.wav\tصفر\tann\r\n\r\nd\\bo b_1.wav\t0\r\n",
        "صفر;d/ann_1.wav\n0;d/bo b_1.wav",
        '# takes\nd/ann_1.wav صفر\n# old.wav no\n"d/bo b_1.wav" 0\n',
        "My corpus,,\n,,\nLabel,Notes,File Name\nصفر,x,d/ann_1.wav\n0,,d/bo b_1.wav\n",
        "speaker,path,word\nann,d/ann_1.wav,صفر\nbo b,./d/bo b_1.wav,0\n",
        "clip,word\nd/ann_1.wav,صفر\nd/bo b_1.wav,0\n",
    ],
)
def test_lists(tmp_path, text, encoding):
    assert listed(tmp_path, text, encoding) == [("d/bo b_1.wav", "0", "bo b"), ("d/ann_1.wav", "صفر", "ann")]


def test_odd_names_in_a_list(tmp_path):
    make(tmp_path, "#1.wav", "e\u0301.wav")
    assert listed(tmp_path, '#1.wav,=a,x\né.wav,"b, ""c"" */",y\n') == [
        ("#1.wav", "=a", "x"),
        ("e\u0301.wav", 'b, "c" */', "y"),
    ]


@pytest.mark.parametrize(("text", "message"), [("a.wav,x\na.wav,y", "line 2 repeats"), ("a.wv,x\nb.wav,y", "heading")])
def test_doubtful_lists_warn(tmp_path, text, message):
    with pytest.warns(ChipsimWarning, match=message):
        listed(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "names no audio"),
        ("file,word\n", "no audio files"),
        ("a.wav\nb.wav,no\n", "line 1: .*no word"),
        ("file,word\n,no\n", "line 2: .*no file"),
        ("file,word\na.wav,no,thanks\n", "line 2: 3 cells"),
        ("file,speaker\na.wav,ann\n", "which column"),
        ("x,y,z\na.wav,ann,no\n", "which column"),
        ('a.wav,"n\no"\n', "not printable"),
    ],
)
def test_bad_lists(tmp_path, text, cause):
    with pytest.raises(ChipsimError, match=cause):
        listed(tmp_path, text)


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(
    st.lists(
        st.sampled_from([*',,;\t\n\n "#/\\.é', "a.wav", "b_1.wav", "file", "word", "x" * 300]) | st.text(max_size=2)
    )
)
def test_any_list_gives_entries_or_one_line(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_text("".join(pieces), encoding="utf-8")
    try:
        with warnings.catch_warnings(action="ignore"):
            assert all(entry.word and entry.path.is_absolute() for entry in read_corpus(path, "test").entries)
    except ChipsimError as error:
        assert str(error).isprintable()


@pytest.mark.parametrize(
    "text",
    [
        "file_name,transcription,speaker_id\na.wav,go,s1\nb.wav,7,s2\n",
        "ID,duration,wav,spk_id,wrd\n1,0.9,a.wav,s1,go\n2,1.0,b.wav,s2,7\n",
        "filename,target,category,speaker\na.wav,0,go,s1\nb.wav,1,7,s2\n",
        "LINK,WORD,VALID,SPEAKER,GENDER\na.wav,go,True,s1,NAN\nb.wav,7,True,s2,MALE\n",
        '{"audio_filepath": "a.wav", "label": "go", "speaker": "s1"}\n\n{"path": "b.wav", "word": 7, "spk": "s2"}\n',
        '[\n{"file": "a.wav", "text": "go",\n"speaker_id": "s1"},\n{"file": "b.wav", "text": "7", "speaker_id": "s2"}]',
    ],
)
def test_lists_of_other_tools(tmp_path, text):
    (tmp_path / "list").write_text(text)
    entries = read_corpus(tmp_path / "list", "test").entries
    assert [(one.path.name, one.word, one.speaker) for one in entries] == [("b.wav", "7", "s2"), ("a.wav", "go", "s1")]


@pytest.mark.parametrize(
    ("second", "cause"),
    [('{"file": "b', "not a JSON object"), ('{"file": "b.wav"}', "no word"), ('{"offset": 2.5}', "an offset")],
)
def test_a_fault_in_a_json_list_names_its_line(tmp_path, second, cause):
    (tmp_path / "list").write_text('{"file": "a.wav", "word": "go"}\n' + second)
    with pytest.raises(ChipsimError, match=f"line 2: .*{cause}"):
        read_corpus(tmp_path / "list", "test")
