import re

from plain_emg import fitted, holding, strongest, write_table

from app.cli import main
from core.storage.decoder_file import load_decoder, save_decoder


def test_it_writes_a_turned_decoder_says_how_far_and_keeps_the_old(tmp_path, capsys):
    old, new = tmp_path / "old.h5", tmp_path / "new.h5"
    save_decoder(old, fitted("csp"))
    before = old.read_bytes()
    table = write_table(tmp_path / "again.csv", holding(3, 45, extension=0.6))
    assert main(["recalibrate", str(old), table, "--out", str(new)]) == 0
    assert re.search(r"turned by about 4\d°", capsys.readouterr().out)
    assert strongest(load_decoder(new), holding(2, 45, flexion=0.6)) == "flexion"
    assert main(["recalibrate", str(old), table, "--out", str(old)]) == 1
    assert old.read_bytes() == before
