def test_the_supply_lists_its_harmonics(bench):
    bench.update(panel="supply")
    panel, harmonics = bench.supply, bench.result.reference.harmonics()
    assert [k for _, k in panel.table.options] == [harmonic.k for harmonic in harmonics]
    panel.table.value = 5
    assert [line.get_label() for line in panel.axes[2].lines] == ["k = 5"]
