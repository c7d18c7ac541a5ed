// IT++. Prints items per CPU second, and the BER, for the job named in its argument.
#include <itpp/itcomm.h>

#include <ctime>
#include <iostream>
#include <string>

constexpr int kBits = 1024;
const double kVariance = itpp::inv_dB(-2.0);

struct Tally {
  double seconds = 0, items = 0;
  itpp::BERC errors;
  bool wants_more() const { return seconds < 0.5; }
  template <class Work>
  void time(int count, Work work) {
    const std::clock_t began = std::clock();
    work();
    seconds += double(std::clock() - began) / CLOCKS_PER_SEC;
    items += count;
  }
};

itpp::vec ratios_of(const itpp::bvec &coded) {
  const itpp::vec chips = itpp::BPSK().modulate_bits(coded);
  return (chips + std::sqrt(kVariance) * itpp::randn(chips.size())) * (2 / kVariance);
}

void one_link(Tally &tally) {
  const int count = 4095;  // its generator is fastest with long blocks
  itpp::IFFT_Fading_Generator clarke(0.05);
  itpp::PSK qpsk(4);
  while (tally.wants_more()) tally.time(count, [&] {
    const itpp::bvec sent = itpp::randb(2 * count);
    itpp::cvec turns = qpsk.modulate_bits(sent), heard = clarke.generate(count + 1);
    std::complex<double> carrier = 1;
    for (int k = 0; k < count; ++k) heard[k + 1] *= carrier *= turns[k];
    heard += 0.1 * itpp::randn_c(count + 1);
    for (int k = 0; k < count; ++k) turns[k] = heard[k + 1] * std::conj(heard[k]);
    tally.errors.count(sent, qpsk.demodulate_bits(turns));
  });
}

void noise(Tally &tally) {
  itpp::cvec samples;
  while (tally.wants_more()) tally.time(1 << 14, [&] { itpp::randn_c(1 << 14, samples); });
}

void viterbi(Tally &tally) {
  itpp::Convolutional_Code code;
  code.set_generator_polynomials("0133 0171", 7);
  while (tally.wants_more()) {
    itpp::bvec sent = itpp::randb(kBits), decoded;
    const itpp::vec ratios = ratios_of(code.encode_tail(sent));
    tally.time(kBits, [&] { code.decode_tail(ratios, decoded); });
    tally.errors.count(sent, decoded);
  }
}

void log_map(Tally &tally) {
  itpp::Rec_Syst_Conv_Code code;
  code.set_generator_polynomials("013 015", 4);
  code.set_scaling_factor(1);
  while (tally.wants_more()) {
    itpp::bvec sent = itpp::randb(kBits), tail;
    itpp::bmat parities;
    code.encode_tail(sent, tail, parities);
    itpp::vec own = ratios_of(itpp::concat(sent, tail)), others = ratios_of(parities.get_col(0));
    itpp::vec unknown = itpp::zeros(own.size()), learnt;
    tally.time(kBits, [&] { code.log_decode_n2(own, others, unknown, learnt, true, "LOGMAP"); });
    tally.errors.count(sent, own.left(kBits) + learnt.left(kBits) < 0.0);
  }
}

int main(int, char **arguments) {
  const std::string job = arguments[1];
  Tally tally;
  (job == "link" ? one_link : job == "noise" ? noise : job == "viterbi" ? viterbi : log_map)(tally);
  std::cout << tally.items / tally.seconds << ' '
            << (job == "noise" ? 0 : tally.errors.get_errorrate()) << '\n';
}
