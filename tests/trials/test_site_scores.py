from ems.trials.site_scores import score


def test_site_scores_of_glam2s_best_alignment(write, tmp_path):
    truth = write("truth", "sequence\tstart\tend\ns1\t10\t19\ns2\t10\t19\ns3\t1\t10\n")
    sites = "Score: 9\ns1  14 AC.GT 23 + 5.1\ns2  16 ACGGT 25 + 4\n\nScore: 8\ns3   1 ACGT 10 + 2\n"
    score(truth=truth, found=write("found", sites), output=tmp_path / "score")
    assert (tmp_path / "score").read_text().split()[5:] == ["3", "2", "1", "0", "1"]
