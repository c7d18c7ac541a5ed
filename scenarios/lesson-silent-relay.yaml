title: A relay that speaks only when it is right
lesson:
  frames: 1
  text: |
    R1 forwards only the symbols that it got right, and is otherwise silent.

    Nobody tells D. It guesses from the sample's strength, and uses the relay's sample only if that
    passes a gate. Noise that passes is a false alarm. A real symbol that does not is a miss.

    Change `detector.threshold`. The silences stay where they are. What becomes of the false alarms,
    and of the misses?
snr_db: 8
frame: {symbols: 9}
detector: {memory: 2}
relay: selective
stop: {frames: 20000}
sweep:
  detector.threshold: [0, 0.5, 1, 1.5, 3]
