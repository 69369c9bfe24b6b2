// The searches that pcepath is measured against. Each answers a request by one search of the whole
// network, and judges the links as it meets them.
//
// Usage: peers COUNT, in a folder with links.txt and requests.txt. For each search it prints one
// line: its name, its CPU microseconds a request, and the cost of each request, or 0 for no path.

#include <algorithm>
#include <array>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <boost/property_map/function_property_map.hpp>
#include <boost/range/iterator_range.hpp>
#include <ctime>
#include <fstream>
#include <iostream>
#include <queue>
#include <vector>

struct Link {
  int metric, mbps, srlg;
};

struct Request {
  int from, to, mbps, srlg;
  bool allows(const Link &link) const { return link.mbps >= mbps && (srlg == 0 || link.srlg != srlg); }
};

using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Link,
                                                 boost::no_property, unsigned, unsigned>;
constexpr int FAR = 1 << 29;

// Boost Graph's Dijkstra, stopped at the destination.
struct Dijkstra {
  struct Arrived {};
  struct Visitor : boost::default_dijkstra_visitor {
    unsigned goal;
    void examine_vertex(unsigned vertex, const Graph &) const {
      if (vertex == goal) throw Arrived{};
    }
  };

  const Graph &graph;
  std::vector<int> costs;
  std::vector<unsigned> previous;

  explicit Dijkstra(const Graph &graph) : graph(graph), costs(num_vertices(graph)), previous(costs.size()) {}

  int solve(Request request) {
    auto weight = [&](Graph::edge_descriptor edge) { return request.allows(graph[edge]) ? graph[edge].metric : FAR; };
    try {
      boost::dijkstra_shortest_paths_no_color_map(
          graph, request.from,
          boost::weight_map(boost::make_function_property_map<Graph::edge_descriptor>(weight))
              .distance_map(costs.data())
              .predecessor_map(previous.data())
              .distance_inf(FAR)
              .visitor(Visitor{{}, unsigned(request.to)}));
    } catch (Arrived) {
      return costs[request.to];
    }
    return 0;
  }
};

// A* with landmarks (ALT). Its bounds come from the unconstrained network, so they hold under any
// constraint. Preparing them is not timed.
struct Landmarks {
  static constexpr int COUNT = 16;

  const Graph &graph;
  std::vector<std::array<int, COUNT>> distances;
  std::vector<int> costs, round_reached;
  std::vector<unsigned> previous;
  int round = 0;

  // Each landmark is the reachable node that lies farthest from those before it.
  explicit Landmarks(const Graph &graph)
      : graph(graph), distances(num_vertices(graph)), costs(distances.size()), round_reached(costs.size()),
        previous(costs.size()) {
    Dijkstra dijkstra(graph);
    std::vector<int> nearest(costs.size(), FAR);
    int landmark = 0;
    while (out_degree(unsigned(landmark), graph) < 3) landmark++;
    for (int index = 0; index < COUNT; index++) {
      dijkstra.solve({landmark, -1, 0, 0});
      for (size_t vertex = 0; vertex < costs.size(); vertex++) {
        int distance = distances[vertex][index] = dijkstra.costs[vertex];
        nearest[vertex] = distance == FAR ? 0 : std::min(nearest[vertex], distance);
      }
      landmark = std::max_element(nearest.begin(), nearest.end()) - nearest.begin();
    }
  }

  int bound(int vertex, int goal) const {
    int most = 0;
    for (int index = 0; index < COUNT; index++)
      most = std::max(most, std::abs(distances[vertex][index] - distances[goal][index]));
    return most;
  }

  int solve(Request request) {
    using Entry = std::array<int, 3>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<Entry>> queue;
    round_reached[request.from] = ++round;
    costs[request.from] = 0;
    if (bound(request.from, request.to) < FAR / 2) queue.push({0, 0, request.from});
    while (!queue.empty()) {
      auto [estimate, cost, vertex] = queue.top();
      queue.pop();
      if (vertex == request.to) return cost;
      if (cost > costs[vertex]) continue;
      for (auto edge : boost::make_iterator_range(out_edges(unsigned(vertex), graph))) {
        int next = target(edge, graph), longer = cost + graph[edge].metric;
        if (!request.allows(graph[edge]) || (round_reached[next] == round && costs[next] <= longer)) continue;
        round_reached[next] = round;
        costs[next] = longer;
        previous[next] = vertex;
        queue.push({longer + bound(next, request.to), longer, next});
      }
    }
    return 0;
  }
};

template <class Search> void measure(const char *name, Search search, const std::vector<Request> &requests) {
  std::vector<int> costs;
  auto start = std::clock();
  for (auto request : requests) costs.push_back(search.solve(request));
  std::cout << name << " " << 1e6 * (std::clock() - start) / CLOCKS_PER_SEC / requests.size();
  for (int cost : costs) std::cout << " " << cost;
  std::cout << "\n";
}

int main(int, char **arguments) {
  std::ifstream link_file("links.txt"), request_file("requests.txt");
  int nodes, from, to;
  link_file >> nodes;
  std::vector<std::pair<int, int>> ends;
  std::vector<Link> links;
  for (Link link; link_file >> from >> to >> link.metric >> link.mbps >> link.srlg;) {
    ends.insert(ends.end(), {{from, to}, {to, from}});
    links.insert(links.end(), {link, link});
  }
  Graph graph(boost::edges_are_unsorted_multi_pass, ends.begin(), ends.end(), links.begin(), nodes);
  std::vector<Request> requests(std::stoul(arguments[1]));
  for (auto &request : requests) request_file >> request.from >> request.to >> request.mbps >> request.srlg;

  measure("Boost", Dijkstra(graph), requests);
  measure("landmarks", Landmarks(graph), requests);
}
