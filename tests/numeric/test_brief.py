from concurrent.futures import ThreadPoolExecutor

from chipsim.numeric import brief


def is_free():
    def try_it():
        if taken := brief._TURN.acquire(blocking=False):
            brief._TURN.release()
        return taken

    with ThreadPoolExecutor(1) as other:
        return other.submit(try_it).result()


def test_a_turn_is_lent_for_long_work_and_taken_back():
    with brief.in_turn():
        assert not is_free()
        with brief.out_of_turn():
            assert is_free()
        assert not is_free()
    with brief.out_of_turn():
        pass
    assert is_free()
